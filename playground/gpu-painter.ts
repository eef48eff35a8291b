/** Draws a plane with WebGPU. Where the solver runs on the same device, no value leaves it. */

import type { StateBuffer } from '../src/backend/gpu/machine.js';
import { COLOURS, cameraOf, type Scene } from './scene.js';
import code from './surface.wgsl';

export function gpuPainter(canvas: OffscreenCanvas, device: GPUDevice) {
  const context = canvas.getContext('webgpu') as GPUCanvasContext;
  const format = navigator.gpu.getPreferredCanvasFormat();
  context.configure({ device, format });
  const module = device.createShaderModule({ code });
  const pipeline = device.createRenderPipeline({
    layout: 'auto',
    vertex: { module },
    fragment: { module, targets: [{ format }] },
    depthStencil: { format: 'depth24plus', depthWriteEnabled: true, depthCompare: 'less' },
  });
  const depth = device.createTexture({
    size: [canvas.width, canvas.height],
    format: 'depth24plus',
    usage: GPUTextureUsage.RENDER_ATTACHMENT,
  });
  const palette = COLOURS.flatMap((hex) => [
    ...[1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16) / 255),
    1,
  ]);

  return async ({ shares, range, view }: Scene, values: StateBuffer | Float64Array): Promise<void> => {
    const owned: GPUBuffer[] = [];
    const upload = (numbers: Float32Array<ArrayBuffer>, usage: number = GPUBufferUsage.STORAGE) => {
      const buffer = device.createBuffer({ size: numbers.byteLength, usage: usage | GPUBufferUsage.COPY_DST });
      device.queue.writeBuffer(buffer, 0, numbers);
      owned.push(buffer);
      return buffer;
    };
    const state =
      'buffer' in values && 'offset' in values
        ? values
        : { buffer: upload(Float32Array.from(values)), offset: 0, width: 1 };
    const [nx, ny] = shares.map(({ length }) => length);
    const scene = Float32Array.of(...cameraOf(view), ...range, Number(view.mesh), Number(view.surface), 0, 0, 0, 0);
    new Uint32Array(scene.buffer).set([nx, state.offset, state.width], 20);
    const places = Float32Array.from([...shares[0], ...shares[1]]);
    const buffers = [
      upload(scene, GPUBufferUsage.UNIFORM),
      state.buffer,
      upload(places),
      upload(Float32Array.from(palette)),
    ];

    const encoder = device.createCommandEncoder();
    const pass = encoder.beginRenderPass({
      colorAttachments: [
        { view: context.getCurrentTexture().createView(), clearValue: [1, 1, 1, 1], loadOp: 'clear', storeOp: 'store' },
      ],
      depthStencilAttachment: {
        view: depth.createView(),
        depthClearValue: 1,
        depthLoadOp: 'clear',
        depthStoreOp: 'discard',
      },
    });
    pass.setPipeline(pipeline);
    pass.setBindGroup(
      0,
      device.createBindGroup({
        layout: pipeline.getBindGroupLayout(0),
        entries: buffers.map((buffer, binding) => ({ binding, resource: { buffer } })),
      }),
    );
    pass.draw(6 * (nx - 1) * (ny - 1));
    pass.end();
    device.queue.submit([encoder.finish()]);
    await device.queue.onSubmittedWorkDone();
    for (const buffer of owned) buffer.destroy();
  };
}

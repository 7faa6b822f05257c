//: expect."bins[0]" = "6 0 2 4"
//: expect."bins[1]" = "9 1 3 5"
//: texture."marks[0]" = { format = "r32uint", size = [1, 1] }
//: texture."marks[1]" = { format = "r32uint", size = [1, 1] }
//: expect."marks[0]" = "10"
//: expect."marks[1]" = "11"
enable wgpu_binding_array;

struct Bin { sum: atomic<u32>, items: array<u32> }
@group(0) @binding(0) var<storage, read_write> bins: binding_array<Bin, 2>;
@group(0) @binding(1) var marks: binding_array<texture_storage_2d<r32uint, write>, 2>;

@compute @workgroup_size(6) fn main(@builtin(local_invocation_index) i: u32) {
    atomicAdd(&bins[i % 2].sum, i);
    bins[i % 2].items[i / 2] = i;
    textureStore(marks[i], vec2(0), vec4(i + 10));
}

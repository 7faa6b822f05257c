// What is wrong with compute shaders and unordered access.
//: dispatch.constants = {}
#define ALONE [numthreads(1, 1, 1)] void main()
RWStructuredBuffer<uint> result;

//: case a compute shader needs a size
//: profile = "cs_5_0"
//: error = "needs the attribute `numthreads`"
void main() {}

//: case a later model's profile gives the stage too
//: profile = "cs_6_1"
//: error = "needs the attribute `numthreads`"
void main() {}

//: case a helper with a size is no entry point, so the other function is read
//: error = "`numthreads` takes three constant numbers"
[numthreads(1, 1, 1)] uint twice(uint x) { return 2 * x; }
[numthreads(1, 1)] void fill() { result[0] = twice(1); }

//: case a size has three numbers
//: error = "`numthreads` takes three constant numbers"
[numthreads(8, 8)] void main() {}

//: case too many threads
//: error = "1 to 1024 threads, not 32x32x2"
[numthreads(32, 32, 2)] void main() {}

//: case too many threads for model 4
//: profile = "cs_4_1"
//: error = "1 to 768 threads, not 1024x1x1"
[numthreads(1024, 1, 1)] void main() {}

//: case no atomics in model 4
//: profile = "cs_4_0"
//: error = "an atomic operation needs shader model 5.0"
ALONE { InterlockedAdd(result[0], 1); }

//: case one view in model 4
//: profile = "cs_4_0"
//: error = "`other` passes the limit of 1 `u` registers"
RWByteAddressBuffer other;
ALONE { result[0] = other.Load(0); }

//: case only IDs come in
//: error = "`TEXCOORD` is not an input of a compute shader"
[numthreads(1, 1, 1)] void main(float2 uv : TEXCOORD) {}

//: case an ID has three integers
//: error = "`SV_GROUPID` is at most a `uint3`"
[numthreads(1, 1, 1)] void main(uint4 id : SV_GroupID) {}

//: case nothing goes out
//: error = "a compute shader has no outputs"
[numthreads(1, 1, 1)] float main() : SV_Target { return 1; }

//: case a barrier that only some threads reach
//: error = "this barrier is in divergent code"
[numthreads(8, 1, 1)]
void main(uint i : SV_GroupIndex) {
    if (i == 0) return;
    result[i] = 1;
    DeviceMemoryBarrierWithGroupSync();
    result[i] = result[i + 1];
}

//: case a view takes a u register
//: error = "expected a `u` register"
RWBuffer<float> data : register(t3);
ALONE { data[0] = 1; }

//: case a buffer that is only read cannot be written
//: error = "this cannot be assigned to"
StructuredBuffer<float> data;
ALONE { data[0] = 1; }

//: case an append buffer cannot be indexed
//: error = "`AppendStructuredBuffer<float>` cannot be indexed"
AppendStructuredBuffer<float> data;
ALONE { data[0] = 1; }

//: case a texel is written whole
//: error = "a texel must be written whole"
RWTexture1D<float4> data;
ALONE { data[0].x = 1; }

//: case what is stored has a value
//: error = "this stores a variable that has no value yet"
ALONE { uint nothing; result[0] = nothing; }

//: case an atomic needs memory
//: error = "the target of `InterlockedAdd` must be `groupshared`, or in an unordered access view"
void grow(inout uint word) { InterlockedAdd(word, 1); }
ALONE { grow(result[0]); }

//: case an atomic changes one integer
//: error = "`InterlockedAdd` does not take (float, int)"
RWStructuredBuffer<float> data;
ALONE { InterlockedAdd(data[0], 1); }

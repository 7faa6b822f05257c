// Techniques, annotations, state blocks, strings and shaders as values.
// Each expectation is what fxc's code gives, and fxc refuses each case that has an error.
//: buffer.Floats.f32 = [1.5, -2.25, 3, 0.5, 0.25, 4, -1.5, 2]
//: buffer.Integers.i32 = [2, -7, 1, 12, 3, 2, -4, -5, 5, 0, 3, 40, 1, 0, 0, 1]
cbuffer Floats { float4 F, G; }
cbuffer Integers { int4 I, J; uint4 U; bool4 B; }

//: case 1
//: expect.o0 = "1 1 1 1"
Texture2D a;
float4 main() : SV_Target { Texture2D t = NULL; return 1; }

//: case 2
//: expect.o0 = "1 1 1 1"
static sampler s = sampler_state { };
float4 main() : SV_Target { return 1; }

//: case 3
//: error = "`SamplerState[2]` has 2 components, but 1 are given"
sampler s[2] = { sampler_state { a = 1; } };
float4 main() : SV_Target { return 1; }

//: case 4
//: error = "cannot convert `sampler_state` to `Texture2D<float4>`"
Texture2D s = sampler_state { };
float4 main() : SV_Target { return 1; }

//: case 5
//: error = "cannot convert `int` to `string`"
string s = 1;
float4 main() : SV_Target { return 1; }

//: case 6
//: error = "`foo` is not declared"
sampler s { a = foo(1); };
float4 main() : SV_Target { return 1; }

//: case 7
//: error = "expected `=`, found `[`"
sampler s { a[1][2] = 1; };
float4 main() : SV_Target { return 1; }

//: case 8
//: error = "expected the name of a state, found `PixelShader`"
sampler s { PixelShader = 1; };
float4 main() : SV_Target { return 1; }

//: case 9
//: expect.o0 = "1 1 1 1"
sampler s { OMSetRenderTargets(a, b); };
float4 main() : SV_Target { return 1; }

//: case 10
//: expect.o0 = "1 1 1 1"
float4 f() : SV_Target { return 1; } static PixelShader p = CompileShader(ps_4_0, f());
float4 main() : SV_Target { return 1; }

//: case 11
//: error = "cannot convert `PixelShader` to `VertexShader`"
float4 f() : SV_Target { return 1; } VertexShader p = compile ps_4_0 f();
float4 main() : SV_Target { return 1; }

//: case 12
//: expect.o0 = "1 1 1 1"
float4 f(uniform float a) : SV_Target { return 1; } technique t { pass { PixelShader = compile
    ps_2_0 f(TRUE); } }
float4 main() : SV_Target { return 1; }

//: case 13
//: expect.o0 = "1 1 1 1"
float4 f() : SV_Position { return 1; } GeometryShader g = ConstructGSWithSO(CompileShader(vs_4_0,
    f()), "SV_Position.xyzw");
float4 main() : SV_Target { return 1; }

//: case 14
//: expect.o0 = "1 1 1 1"
fxgroup g { technique11 t<string a = "b"; > { pass p { } pass p { } } }
float4 main() : SV_Target { return 1; }

//: case 15
//: error = "`t` is already defined"
float t; technique t { }
float4 main() : SV_Target { return 1; }

//: case 16
//: error = "expected `}`, found `;`"
technique t { pass { a = b; }; };
float4 main() : SV_Target { return 1; }

//: case 17
//: error = "`NULL` cannot be this part of `float4`"
float4 main() : SV_Target { float4 a = { NULL, 1, 2, 3 }; return a; }

//: case 18
//: error = "`NULL` cannot be this part of `float4`"
float4 main() : SV_Target { return float4(NULL, 1, 2, 3); }

//: case 19
//: error = "`f` does not take (NULL)"
float f(float a) { return a; }
float4 main() : SV_Target { return f(NULL); }

//: case 20
//: error = "expected the name of a state, found `PixelShader`"
sampler s { PixelShader = 1; VertexShader = 2; Texture = 3; sampler = 4; };
float4 main() : SV_Target { return 1; }

//: case 21
//: error = "`SamplerState[2]` needs 2 state blocks"
sampler s[2] { a = 1; };
float4 main() : SV_Target { return 1; }

//: case 22
//: error = "`SamplerState[2]` needs 2 state blocks"
sampler s[2] { { a = 1; } };
float4 main() : SV_Target { return 1; }

//: case 23
//: error = "a `sampler_state` cannot be made in a function"
float4 main() : SV_Target { sampler s = sampler_state { }; return 1; }

//: case 24
//: error = "a `sampler_state` cannot be made in a function"
float4 main() : SV_Target { sampler_state { }; return 1; }

//: case 25
//: error = "a parameter cannot have states"
float f(sampler s { a = 1; }) { return 1; }
float4 main() : SV_Target { return 1; }

//: case 26
//: error = "`SetBlendState` does not take 2 arguments"
sampler s { SetBlendState(1, 2); };
float4 main() : SV_Target { return 1; }

//: case 27
//: error = "`foo` is not a profile"
float4 f() : SV_Target { return 1; } PixelShader p = compile foo f();
float4 main() : SV_Target { return 1; }

//: case 28
//: error = "`foo` is not a profile"
float4 f() : SV_Target { return 1; } PixelShader p = CompileShader(foo, f());
float4 main() : SV_Target { return 1; }

//: case 29
//: error = "no function `g` is declared"
float4 f() : SV_Target { return 1; } PixelShader p = CompileShader(ps_4_0, g());
float4 main() : SV_Target { return 1; }

//: case 30
//: error = "the uniforms of `f` are not (int)"
float4 f() : SV_Target { return 1; } PixelShader p = compile ps_4_0 f(1);
float4 main() : SV_Target { return 1; }

//: case 31
//: error = "the uniforms of `f` are not ()"
float4 f(uniform float a, float b : B) : SV_Target { return 1; } PixelShader p = compile ps_4_0 f();
float4 main() : SV_Target { return 1; }

//: case 32
//: error = "no function `nope` is declared"
sampler s { a = compile ps_4_0 nope(); };
float4 main() : SV_Target { return 1; }

//: case 33
//: error = "an annotation needs a value"
float a<int c; >;
float4 main() : SV_Target { return 1; }

//: case 34
//: error = "`nope` is not declared"
float a<int c = nope; >;
float4 main() : SV_Target { return 1; }

//: case 35
//: error = "the uniforms of `f` are not (string)"
float4 f(uniform float a) : SV_Target { return 1; } PixelShader p = compile ps_2_0 f("a");
float4 main() : SV_Target { return 1; }

//: case 36
//: error = "the uniforms of `f` are not (int)"
float4 f(float a) : SV_Target { return 1; } PixelShader p = compile ps_2_0 f(1);
float4 main() : SV_Target { return 1; }

//: case 37
//: error = "`ConstructGSWithSO` does not take 3 arguments"
VertexShader v; GeometryShader g = ConstructGSWithSO(v, "a", "b");
float4 main() : SV_Target { return 1; }

//: case 38
//: error = "`SetRenderTargets` is not a function that sets a state"
technique10 { pass { SetRenderTargets(a, a); } }
float4 main() : SV_Target { return 1; }

//: case 39
//: error = "`setpixelshader` is not a function that sets a state"
technique10 { pass { setpixelshader(a); } }
float4 main() : SV_Target { return 1; }

//: case 40
//: error = "an annotation must be a constant"
float b; float a<int c = b; >;
float4 main() : SV_Target { return 1; }

//: case 41
//: error = "`f` is not a variable"
technique10 f { }
float4 main() : SV_Target { return f; }

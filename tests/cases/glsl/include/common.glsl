#ifndef COMMON
#define COMMON
#extension GL_ARB_separate_shader_objects : enable
#define FIRST 0
#define JOIN(a, b) a##b
float JOIN(tw, ice)(highp float x) { return x + x; }
#endif

#include "square.hlsli"

float4 main(float4 position : SV_Position) : SV_Target {
    float root = sqrt(4 - square(position.x));
    return saturate(root);
}

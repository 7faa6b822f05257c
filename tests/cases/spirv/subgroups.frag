#version 450
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_KHR_shader_subgroup_vote : require
// A subgroup has one invocation.
//: files = ["subgroups.spv", "subgroups.opt.spv"]
layout(location = 0) flat in int n;
layout(location = 0) out ivec4 sums;
layout(location = 1) out uvec4 votes;

void main() {
    subgroupBarrier();
    sums = ivec4(subgroupAdd(n), subgroupExclusiveMul(n), subgroupExclusiveMin(n), subgroupShuffle(n, 0));
    uvec4 ballot = subgroupBallot(n > 0);
    votes.x = gl_SubgroupSize + 10 * gl_SubgroupInvocationID + 100 * gl_SubgroupLeMask.x;
    votes.yzw = uvec3(subgroupBallotBitCount(ballot), subgroupAny(n < 0), subgroupElect() && subgroupAllEqual(n));
}
//| n  | sums                 votes
//| 5  | 5  1 2147483647 5    101 1 0 1
//| -2 | -2 1 2147483647 -2   101 0 1 1

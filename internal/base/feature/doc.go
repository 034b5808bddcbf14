// Package feature lets peers of different releases work in one group.
//
// A feature is something that a release can do and an earlier one cannot. Each peer
// lists its features on its card. A process is given the features that it needs when
// it is submitted, and keeps that list for life. Two rules follow from it:
//
//   - No agent or checkpoint of a process goes to a peer that lacks one of them.
//   - New behaviour applies only to a process that has its feature. So one that began
//     before an upgrade ends under the rules with which it began.
//
// docs/compatibility.md says how to add one.
package feature

// Package p2p carries frames between members, over libp2p.
//
// A [Host] keeps a link to every member, dialling for as long as one is down.
// While a link is up, frames arrive once and in order. Whenever one may have
// been lost, both ends see the link go down, and repeat what they must when it
// comes up again.
//
// That holds because each spell of being up, a session, is a single stream that
// carries both directions: whatever breaks it breaks it for both. Either end may
// dial. The one with the lower id, the leader, decides which stream counts:
//
//  1. The opener of a stream negotiates the protocol /sojourn/1.
//  2. The follower sends a token of 8 bytes, which names its present session or,
//     if it has none, its next.
//  3. If the leader's session has that token, two dials have crossed and it
//     declines. Any other token shows that the follower has restarted or lost
//     the session, and the leader accepts. It also accepts a direct stream in
//     place of a relayed one. The verdict is one byte.
//  4. An accepted stream replaces the session at both ends. Frames follow, each
//     after its length as a varint.
//
// Only links dial. A link's addresses come from the configuration, the member's
// card, mDNS and the DHT, and each relay in reach is one more. libp2p's relay and
// DHT run over the connections that the links have made.
//
// A stranger is let in only while an invitation is open, and only to show its
// secret: see [Host.Join].
package p2p

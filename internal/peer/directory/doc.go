// Package directory is what a peer knows of its group: who the members are, and
// what each of them offers.
//
// Every peer describes itself on a [Card], which it signs and numbers. Cards are
// passed on as they were signed, and a peer keeps the latest of each on disk, so it
// can plan for members that are away. Two peers that meet compare a checksum of
// their cards, and exchange those that differ (gossip.go).
//
// Membership is on the cards too (membership.go), as are the users who are at a
// peer and its context (presence.go).
//
// The directory sends nothing and knows no links. After telling it anything, call
// [Directory.Changes] for the cards that are new.
package directory

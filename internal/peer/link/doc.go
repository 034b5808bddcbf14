// Package link carries letters between two peers, in order and exactly once, over
// frames that may be lost, repeated or reordered. It does not read them.
//
//  1. The sender commits a letter to its outbox, under the link's next number.
//  2. The receiver takes letters in order, and commits the number in the same
//     transaction as the letter's consequences.
//  3. It acknowledges the number, and the sender forgets the letter.
//
// So a repeat is recognised by one comparison, and a letter is never given up after
// a timeout: it waits in the outbox for as long as the two peers are apart.
//
// Nothing is sent twice only for being slow. A sender that is owed an answer sends
// a ping, and when its echo shows that earlier letters have not arrived, it sends
// them again (send.go). A peer whose store is older than what the other end
// remembers finds that out from the first frame (receive.go).
//
// A postcard is a message that is not worth a write. It is sent at most once.
package link

// Package agenda is the index of all that waits on a peer.
//
// An agent that cannot go on is parked on disk, and costs no memory until it is
// woken. It is filed here under a timer, a topic, or both. A topic names the news
// that it waits for, such as a provider of some service coming in reach. Waking an
// agent in vain is harmless: it looks at its situation, and is parked again.
package agenda

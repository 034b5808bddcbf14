// Package placement chooses among peers, by their cards: the provider of a call, the
// sync point of a fork, the guard of a process, the device of a user. Where there is
// none, it says why in words that a status can show.
//
// A choice is made as late as it can be, and each peer that an agent comes to makes
// it anew. It depends only on the cards and the agent, so it draws no random number.
package placement

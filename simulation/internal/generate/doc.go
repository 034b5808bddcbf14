// Package generate makes random setups: process graphs with transactions laid
// over them, peers, links and faults. The seed first picks which features and
// which kinds of fault a run has at all, and at what rates, so that rare
// combinations are not drowned by common ones.
//
// A call's input has "round", the rounds of the loops and the items of the
// eaches around it, so that a checker can tell its instances apart.
package generate

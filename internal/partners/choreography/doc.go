// Package choreography checks the messages between partners against the protocol
// that they agreed on, and names the sender of the first that breaks it.
//
// [Compile] makes a [Model] of a [Definition]. An [Instance] is one conversation:
// it takes each [Record] as it comes, and checks them in time order when it is
// told to step. A [Verifier] drives the instances of a whole log in memory.
//
// An observer does not see the partners' decisions, only their messages. So an
// instance keeps every reading of the model that fits the messages so far, and a
// message is a violation only if it fits none. No message is looked at twice.
//
// The package is pure: it does no I/O and reads no clock.
package choreography

// Package rules decides transactions among services that are no steps of a
// process. It follows the coordinator's side of WS-AtomicTransaction and
// WS-BusinessActivity, and adds a tree of calls, so that a business activity
// ends without anybody ending it.
//
// Nothing here sends. A participant's [coordinator.State] says what it is being
// asked, so the caller stores the states that have changed and then repeats each
// question until the state moves on. Any message may thus be lost, repeated or late.
package rules

// Package supervisor is the delegated tie between a monitor and a coordinator: it
// joins a transaction as a root above the initiator, and completes only if no
// vital role has broken the choreography.
//
// It stores nothing. Its callback address names the instance, its key follows
// from that address, and the coordinator repeats a question until it is answered.
package supervisor

// Package world runs many real cores in one thread, on a virtual clock, network
// and disk, beside scripted services that keep a ledger of all that they are
// asked. One [Setup] and one seed always give the same run.
//
// A run has two phases. Until [Setup.Calm] faults are injected. Then only the
// peers that the processes need are healed, and every process must end within
// [Setup.Budget]. After that everything is healed and the retention time
// passes, to show what is left behind.
package world

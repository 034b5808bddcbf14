// Package origin is a home peer's signed word that it has started a process. It
// travels with the agent, so a provider knows whose process it serves, through
// whichever members that has come.
//
// A signature costs more than all else that a hop does. So a home peer signs the
// processes of one batch together, as the leaves of a hash tree, and other peers
// verify that signature once.
package origin

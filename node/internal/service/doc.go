// Package service calls HTTP endpoints and commands, and says what is known of
// each call afterwards.
//
// A call is made at most once: repeating it is for the engine, which must know of
// every doubt. The outcome is [provider.Unsent] only where nothing can have reached
// the service, and [provider.Unknown] wherever the service has not answered.
package service

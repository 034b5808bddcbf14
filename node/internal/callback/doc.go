// Package callback puts the coordinator's questions to participants over HTTP.
package callback

// Package emergency is an example: a person admits a patient, three teams
// compete for the case while a room is reserved, and if that fails the person
// picks a hospital to transfer to.
package emergency

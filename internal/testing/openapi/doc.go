// Package openapi holds an HTTP server to its OpenAPI description. It is for
// tests only.
//
// A description leaves its objects open, so that clients allow for new fields.
// Here they are closed, so that a field which is not described is a mistake.
package openapi

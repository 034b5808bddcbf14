// Package docs holds the manual, and tests that keep it true. Package internal/testing/manual says how.
package docs

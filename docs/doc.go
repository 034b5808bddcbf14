// Package docs holds the manual, and the tests that keep its examples and links true.
package docs

// Package web is the console: its files, which are served as they are written,
// and the pictures of processes that it shows. Package api has its routes.
package web

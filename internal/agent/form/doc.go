// Package form checks a person's answers against the fields of a question. It takes
// a value of the field's type, or the text that a person would type for one.
package form

// Package form shows a question as fields to fill in, and checks a person's answers. It takes
// a value of the field's type, or the text that a person would type for one.
package form

// Package typo finds the word that somebody meant to write.
package typo

// Package foreignexpr turns the expressions and times of other process engines into
// those of DPDL.
//
// Files seldom say truly which language they use, so one grammar takes what
// JUEL, FEEL, XPath, Java, JavaScript and Python have in common, with the
// spellings of each. Whatever it does not know in full it refuses.
package foreignexpr

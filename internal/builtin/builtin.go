// Package builtin holds bare definitions of the standard modules that the
// protocols themselves need: the names, keys and types that the wire fixes.
//
// They import only each other, and keep the published names of the groupings
// and typedefs that they share, so any of them can give way to a published copy.
// The .sid files number the whole published module for the same reason. Those
// numbers are on the wire: add to them, never change them.
package builtin

import (
	"embed"
	"io/fs"
)

//go:embed modules
var files embed.FS

// FS returns one folder with <module>.yang and <module>.sid for each module.
func FS() fs.FS {
	modules, _ := fs.Sub(files, "modules") // fails only for a malformed name
	return modules
}

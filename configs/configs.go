// Package configs holds the demo model. Beside it lies a sample configuration file.
package configs

import (
	"embed"
	"io/fs"
)

//go:embed demo
var files embed.FS

// Demo returns the files of the demo, sensor-node.yang, sensor-node.sid and
// sensor-node.json, in a folder named demo.
func Demo() fs.FS { return files }

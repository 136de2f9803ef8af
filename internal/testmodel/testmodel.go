// Package testmodel compiles models for tests, whatever modules the machine has.
package testmodel

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/yanggate/yanggate/schema"
)

// Load compiles the modules in files or folders. A path that ends in .sid is
// read as such.
func Load(tb testing.TB, paths ...string) *schema.Model {
	tb.Helper()
	options := schema.Options{Isolated: true}
	for _, path := range paths {
		if strings.HasSuffix(path, ".sid") {
			options.SID = append(options.SID, path)
		} else {
			options.Yang = append(options.Yang, path)
		}
	}
	return load(tb, options)
}

// Parse compiles the texts of modules, submodules and .sid files.
func Parse(tb testing.TB, sources ...string) *schema.Model {
	tb.Helper()
	return load(tb, Options(sources...))
}

// Options returns what [Parse] loads, for a test that sets features or expects
// an error. The files are named 1.yang, 2.sid and so on.
func Options(sources ...string) schema.Options {
	files := fstest.MapFS{}
	options := schema.Options{FS: files, Isolated: true}
	for i, source := range sources {
		name, list := fmt.Sprintf("%d.yang", i+1), &options.Yang
		if strings.HasPrefix(strings.TrimSpace(source), "{") {
			name, list = fmt.Sprintf("%d.sid", i+1), &options.SID
		}
		files[name], *list = &fstest.MapFile{Data: []byte(source)}, append(*list, name)
	}
	return options
}

func load(tb testing.TB, options schema.Options) *schema.Model {
	tb.Helper()
	model, err := schema.Load(options)
	if err != nil {
		tb.Fatalf("loading the model:\n%v", err)
	}
	return model
}

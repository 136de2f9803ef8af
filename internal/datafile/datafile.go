// Package datafile reads instance data from files, and says where in them each
// fault stands.
package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// maxFaults bounds the wrong names and values in a report, which a wrong model
// makes as long as the file.
const maxFaults = 1000

// File is a document and what could be read from it.
type File struct {
	Name string
	Root tree.Node // lacks what was refused

	content []byte
	decoder codec.Decoder
	refused tree.Errors
}

// Decode reads a document. Its faults come from [Check].
func Decode(name string, content []byte, decoder codec.Decoder) File {
	decoder.MaxErrors = maxFaults
	root, err := decoder.File(content)
	if err != nil && len(bytes.TrimSpace(content)) == 0 {
		err = tree.Errorf(tree.MalformedMessage, nil, "the file is empty; a datastore without data is {} in JSON")
	}
	return File{Name: name, Root: root, content: content, decoder: decoder, refused: tree.AsErrors(err)}
}

// merge returns the files' data, each laid over those before it.
func merge(files ...File) tree.Node {
	var root tree.Node
	for _, file := range files {
		root = root.Merge(file.Root)
	}
	return root
}

// Check returns the merged data, or an error with a line for each fault: what the
// files' decoders refused, and what breaks rules, unless that is nil.
func Check(rules *Rules, files ...File) (tree.Node, error) {
	found := make([]tree.Errors, len(files))
	more := slices.ContainsFunc(files, func(f File) bool { return len(f.refused) >= maxFaults })
	root := merge(files...)
	if rules != nil && root.Exists() && !slices.ContainsFunc(files, File.isCutShort) {
		var faults tree.Errors
		root, faults = rules.apply(root)
		for _, fault := range faults {
			if !slices.ContainsFunc(files, func(f File) bool { return f.explains(fault) }) {
				i := origin(files, fault.Path)
				found[i] = append(found[i], fault)
			}
		}
	}
	var lines []string
	for i, file := range files {
		lines = append(lines, file.describe(found[i])...)
	}
	if len(lines) == 0 {
		return root, nil
	}
	if more {
		lines = append(lines, fmt.Sprintf("stopped after %d faults; there may be more", len(lines)))
	}
	return tree.Node{}, errors.New(strings.Join(lines, "\n"))
}

// isCutShort reports whether reading stopped early, so that anything may seem missing.
func (f File) isCutShort() bool {
	return len(f.refused) >= maxFaults ||
		slices.ContainsFunc(f.refused, func(e *tree.Error) bool { return e.Tag == tree.MalformedMessage || e.Tag == tree.TooBig })
}

// explains reports whether a fault may be only the gap that a refused node left.
func (f File) explains(fault *tree.Error) bool {
	return slices.ContainsFunc(f.refused, func(refusal *tree.Error) bool {
		return refusal.Tag != tree.UnknownElement && len(fault.Path) > 0 && fault.Path.Contains(refusal.Path)
	})
}

// origin returns the last of the files that hold the most of path.
func origin(files []File, path schema.Path) int {
	for ; len(path) > 0; path = path.Parent() {
		for i, file := range slices.Backward(files) {
			if file.Root.Find(path).Exists() {
				return i
			}
		}
	}
	return len(files) - 1
}

// describe returns a line for each refusal and each of invalid, in the file's order.
func (f File) describe(invalid tree.Errors) []string {
	var faults []fault
	for _, refusal := range f.refused {
		faults = append(faults, newFault(refusal, refusal.Position))
	}
	if len(invalid) > 0 {
		paths := make([]schema.Path, len(invalid))
		for i, e := range invalid {
			paths[i] = e.Path
		}
		for i, position := range f.decoder.Locate(f.content, paths...) {
			faults = append(faults, newFault(invalid[i], position))
		}
	}
	slices.SortStableFunc(faults, func(a, b fault) int { return slices.Compare(a.place[:], b.place[:]) })
	var lines []string
	for _, fault := range faults {
		lines = append(lines, f.Name+fault.text)
	}
	return lines
}

type fault struct {
	place [2]int // line and column
	text  string // what follows the file's name
}

// newFault spells a line and column as compilers do, so that editors can jump there.
func newFault(e *tree.Error, position string) fault {
	var f fault
	bare := *e
	if _, err := fmt.Sscanf(position, "line %d, column %d", &f.place[0], &f.place[1]); err == nil {
		bare.Position = ""
		f.text = fmt.Sprintf(":%d:%d", f.place[0], f.place[1])
	} else {
		bare.Position = position
	}
	f.text += ": " + strings.ReplaceAll(bare.Error(), "\n", `\n`)
	return f
}

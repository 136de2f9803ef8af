package codec

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/yanggate/yanggate/internal/textfile"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// File reads a datastore as people save it. Beyond what [Decoder.Node] takes,
// text may be UTF-16, and XML may be inside a NETCONF config, data or rpc-reply.
//
// File reads on after a refusal. Its error is a [tree.Errors] in the order of the
// input, and comes with a root that holds everything that was not refused.
func (d Decoder) File(data []byte) (tree.Node, error) {
	r, err := d.newFileReader(data)
	if err != nil {
		return tree.NewRoot(d.Model), tree.Errors{{Tag: tree.MalformedMessage, Err: err}}
	}
	root := r.datastore(true)
	if !root.Exists() {
		root = tree.NewRoot(d.Model)
	}
	if r.finish(); len(r.faults) == 0 {
		return root, nil
	}
	slices.SortStableFunc(r.faults, func(a, b fault) int { return cmp.Compare(a.offset, b.offset) })
	return root, r.errors(nil)
}

func (d Decoder) newFileReader(data []byte) (*reader, error) {
	if d.Format == XML {
		data = fromLatin1(data)
	}
	if !d.Format.IsCBOR() {
		var err error
		if data, err = textfile.Decode(data); err != nil {
			return nil, err
		}
	}
	r := d.newReader(data)
	r.MaxErrors = cmp.Or(d.MaxErrors, defaultMaxErrors)
	return r, nil
}

// Locate returns where each of paths stands in a file, in the form of
// [tree.Error.Position]. For a node that is not there it gives the nearest
// ancestor that is, or else "". It reads the file again, so ask for all at once.
func (d Decoder) Locate(file []byte, paths ...schema.Path) []string {
	r, err := d.newFileReader(file)
	if err != nil {
		return make([]string, len(paths))
	}
	r.locator = newLocator(paths)
	r.datastore(true)
	r.locator.match(r.locator.root, 0, r.locator.len())
	offsets := make([]int, len(paths))
	for i, path := range paths {
		offsets[i] = r.locator.offset(path)
	}
	return r.positions(offsets)
}

// locator notes where the instances of some schema nodes start.
type locator struct {
	wanted map[*schema.Node]bool
	root   *place
	spots  []spot // each after its descendants
}

type spot struct {
	node   tree.Node
	offset int
	first  int // the index of its first descendant
}

// place is a step of a wanted path.
type place struct {
	offset int // -1 until it is found
	below  map[string]*place
}

func newLocator(paths []schema.Path) *locator {
	newPlace := func() *place { return &place{offset: -1, below: make(map[string]*place)} }
	l := &locator{wanted: make(map[*schema.Node]bool), root: newPlace()}
	for _, path := range paths {
		at := l.root
		for _, step := range path {
			l.wanted[step.Node] = true
			name := string(appendStep(nil, step))
			if at.below[name] == nil {
				at.below[name] = newPlace()
			}
			at = at.below[name]
		}
	}
	return l
}

// appendStep appends bytes that differ between any two steps from one parent.
func appendStep(dst []byte, step schema.Step) []byte {
	dst = strconv.AppendInt(append(append(dst, step.Node.QName...), 0), int64(step.Position), 10)
	for _, key := range step.Keys {
		dst = key.Append(append(dst, 0))
	}
	return dst
}

func (l *locator) len() int {
	if l == nil {
		return 0
	}
	return len(l.spots)
}

func (l *locator) note(s *schema.Node, node tree.Node, offset, first int) {
	if node.Exists() && l.wanted[s] {
		l.spots = append(l.spots, spot{node, offset, first})
	} else {
		l.spots = l.spots[:first]
	}
}

// match finds the places below parent among the spots of its descendants.
func (l *locator) match(parent *place, from, to int) {
	var children []int
	for i := to - 1; i >= from; i = l.spots[i].first - 1 {
		children = append(children, i)
	}
	counts := make(map[*schema.Node]int)
	for _, i := range slices.Backward(children) {
		found := l.spots[i]
		s := found.node.Schema()
		counts[s]++
		for _, step := range []schema.Step{found.node.Step(), {Node: s, Position: counts[s]}, {Node: s}} {
			if at := parent.below[string(appendStep(nil, step))]; at != nil && at.offset < 0 {
				at.offset = found.offset
				l.match(at, found.first, i)
			}
		}
	}
}

func (l *locator) offset(path schema.Path) int {
	at := l.root
	for _, step := range path {
		next := at.below[string(appendStep(nil, step))]
		if next.offset < 0 {
			break
		}
		at = next
	}
	return at.offset
}

// Package record is the format in which configuration is stored.
//
// A record is a list of edits; a snapshot is a record whose one edit puts the
// root. Records describe themselves, with names and type names and never SIDs, so
// they can be replayed and exported without any module. They also hold what RFC
// 7951 cannot: the member of a union that matched, and anydata in any syntax.
//
// A record is the CBOR of its edits followed by the big-endian CRC-32C of that.
package record

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"

	"github.com/fxamacker/cbor/v2"
)

// Version is the version of the format, and of each store's layout around it.
const Version = 1

// edit puts Item at Path, or deletes what is there if it neither has an Item nor is Placed.
type edit struct {
	Path   []step  `cbor:"1,keyasint,omitempty"`
	Item   *item   `cbor:"2,keyasint,omitempty"`
	Placed bool    `cbor:"3,keyasint,omitempty"` // the entry then goes behind the one with the keys After, or first
	After  []*item `cbor:"4,keyasint,omitempty"`
}

type step struct {
	Name string  `cbor:"1,keyasint"`
	Keys []*item `cbor:"2,keyasint,omitempty"` // key leaves, or the nameless value of a leaf-list entry
}

// item is a node. Name is as in RFC 7951, and empty for an entry and the root.
type item struct {
	Name        string  `cbor:"1,keyasint,omitempty"`
	Form        form    `cbor:"2,keyasint,omitempty"`
	Text        string  `cbor:"3,keyasint,omitempty"` // a value's canonical form
	Parts       []*item `cbor:"4,keyasint,omitempty"`
	Annotations []*item `cbor:"5,keyasint,omitempty"`
	Content     []byte  `cbor:"6,keyasint,omitempty"` // of the opaque forms
	Origin      string  `cbor:"7,keyasint,omitempty"` // below anydata, the schema path if it is not top-level

	entries *entryIndex // holds a list's Parts while edits are replayed on it
}

// form says what an item is. The numbers are stored, so they never change.
type form uint8

const (
	branchForm form = 0
	listForm   form = 1
	jsonForm   form = 2
	cborForm   form = 3
	xmlForm    form = 4
	// A value's form is this plus its schema.TypeKind, which follows the order
	// int8 to int64, uint8 to uint64, decimal64, string, boolean, enumeration,
	// bits, binary, empty, identityref, instance-identifier.
	valueForms form = 5
)

// ErrDamaged marks stored bytes that are not what was written.
var ErrDamaged = errors.New("damaged")

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

func marshal(edits []edit) ([]byte, error) {
	data, err := cbor.Marshal(edits)
	return binary.BigEndian.AppendUint32(data, checksum(data)), err
}

// unmarshal returns what it can read even if the checksum is wrong, for export.
func unmarshal(record []byte) ([]edit, error) {
	if len(record) < crc32.Size {
		return nil, fmt.Errorf("%w: it is cut short", ErrDamaged)
	}
	data, sum := record[:len(record)-crc32.Size], record[len(record)-crc32.Size:]
	mode, err := cbor.DecOptions{MaxNestedLevels: 8192, MaxArrayElements: math.MaxInt32}.DecMode()
	if err != nil {
		return nil, err
	}
	var edits []edit
	if err := mode.Unmarshal(data, &edits); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	for _, e := range edits {
		if !e.isSound() {
			return nil, fmt.Errorf("%w: it has an edit of an unknown shape", ErrDamaged)
		}
	}
	if binary.BigEndian.Uint32(sum) != checksum(data) {
		return edits, fmt.Errorf("%w: its checksum is wrong", ErrDamaged)
	}
	return edits, nil
}

func (e edit) isSound() bool {
	for _, s := range e.Path {
		if !areSound(s.Keys) {
			return false
		}
	}
	if e.Placed && (len(e.Path) == 0 || len(e.Path[len(e.Path)-1].Keys) == 0) {
		return false
	}
	return areSound(e.After) && (e.Item == nil && len(e.Path) > 0 || areSound([]*item{e.Item}))
}

func areSound(items []*item) bool {
	for _, it := range items {
		if it == nil || !areSound(it.Parts) || !areSound(it.Annotations) {
			return false
		}
	}
	return true
}

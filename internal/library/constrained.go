package library

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

// constrainedLibraries describes the modules that have a SID, since nothing
// else can name them there. Namespaces and locations are left out, as
// draft-ietf-core-yang-library-03, Section 3.2 advises.
func constrainedLibraries(model *schema.Model) []field {
	modules := filter(model.Modules, hasSID)
	sum := checksum(model)
	current := sidForm{key: "identifier", revision: digitRevision}
	early := sidForm{key: "sid", revision: byteRevision}
	const index = "0"
	return []field{
		container("ietf-constrained-yang-library:yang-library",
			single("module-set",
				leaf("index", index),
				list("module", filter(modules, isImplemented), func(m *schema.Module) []field {
					var sids []string
					for _, other := range filter(deviators(m), hasSID) {
						sids = append(sids, sidText(other.SID))
					}
					return append(current.module(m), leafList("deviation", sids...))
				}),
				list("import-only-module", filter(modules, isImportOnly), current.module),
			),
			single("schema", leaf("index", index), leafList("module-set", index)),
			single("datastore", leaf("identifier", coreconfDatastore(model)), leaf("schema", index)),
			leaf("checksum", base64.StdEncoding.EncodeToString(sum)),
		),
		// The revision of 2017 has this container instead.
		container("ietf-constrained-yang-library:modules-state",
			leaf("module-set-id", strconv.FormatUint(uint64(binary.BigEndian.Uint32(sum)), 10)),
			list("module", modules, func(m *schema.Module) []field {
				return append(early.module(m), conformance(m),
					list("deviation", filter(deviators(m), hasSID), func(other *schema.Module) []field {
						return early.identify(other.SID, other.Revision)
					}))
			}),
		),
	}
}

func hasSID(m *schema.Module) bool { return m.SID != 0 }

func sidText(sid schema.SID) string { return strconv.FormatUint(uint64(sid), 10) }

// coreconfDatastore names the datastore that CORECONF serves.
func coreconfDatastore(model *schema.Model) string {
	if m := model.Module("ietf-coreconf"); m != nil && m.Identity("unified") != nil {
		return "ietf-coreconf:unified"
	}
	return "ietf-datastores:operational"
}

// checksum covers the SIDs that the library shows as well as the modules. Eight
// bytes tell libraries apart and are cheap to poll.
func checksum(model *schema.Model) []byte {
	text := []byte(Fingerprint(model))
	for _, m := range model.Modules {
		text = fmt.Appendln(text, m.SID, enabledFeatures(m))
		for _, sub := range m.Submodules {
			text = fmt.Appendln(text, sub.SID)
		}
	}
	sum := sha256.Sum256(text)
	return sum[:8]
}

// sidForm is how a revision of the constrained library identifies a module.
type sidForm struct {
	key      string
	revision func(date string) []byte
}

func (f sidForm) identify(sid schema.SID, revision string) []field {
	return []field{leaf(f.key, sidText(sid)), leaf("revision", base64.StdEncoding.EncodeToString(f.revision(revision)))}
}

func (f sidForm) module(m *schema.Module) []field {
	var features []string
	for _, feature := range enabledFeatures(m) {
		if feature.SID != 0 {
			features = append(features, sidText(feature.SID))
		}
	}
	submodules := filter(m.Submodules, func(sub schema.Submodule) bool { return sub.SID != 0 })
	return append(f.identify(m.SID, m.Revision),
		leafList("feature", features...),
		list("submodule", submodules, func(sub schema.Submodule) []field { return f.identify(sub.SID, sub.Revision) }),
	)
}

// digitRevision packs two digits into each byte: 2018-09-21 is 0x20180921.
func digitRevision(date string) []byte {
	packed, _ := hex.DecodeString(strings.ReplaceAll(date, "-", "")) // the compiler checked the date
	return packed
}

// byteRevision gives century, year, month and day, or zeros for no date.
func byteRevision(date string) []byte {
	numbers := make([]byte, 4)
	for i, pair := range digitRevision(date) {
		numbers[i] = pair>>4*10 + pair&0xF
	}
	return numbers
}

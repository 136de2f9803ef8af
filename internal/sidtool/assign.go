package sidtool

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/internal/sidfile"
)

const (
	statusObsolete    = "obsolete"
	statusUnstable    = "unstable"
	statusUnpublished = "unpublished"
)

// ParseRange reads "ENTRY:SIZE".
func ParseRange(text string) (sidfile.Range, error) {
	first, size, _ := strings.Cut(text, ":")
	entry, errEntry := strconv.ParseUint(first, 10, 63)
	count, errCount := strconv.ParseUint(size, 10, 63)
	switch {
	case errEntry != nil || errCount != nil:
		return sidfile.Range{}, fmt.Errorf("the range %q is not ENTRY:SIZE, such as 60000:100", text)
	case entry == 0 || count == 0 || entry+count-1 > sidfile.MaxSID:
		return sidfile.Range{}, fmt.Errorf("the range %q must hold at least one SID, and only SIDs from 1 to %d", text, uint64(sidfile.MaxSID))
	}
	return sidfile.Range{EntryPoint: entry, Size: count}, nil
}

// Changes counts what [Update] did.
type Changes struct {
	Added    int
	Obsolete int
	Restored int // obsolete items that the module has again; they keep their SIDs
	Header   bool
}

// None reports whether the file is as it was.
func (c Changes) None() bool { return c == Changes{} }

// Generate numbers a module from the start of ranges.
func Generate(m *Module, ranges []sidfile.Range) (*sidfile.File, error) {
	file, _, err := Update(m, &sidfile.File{Module: m.Name, Revision: m.Revision}, ranges)
	if err != nil {
		return nil, err
	}
	file.Version = 0
	return file, nil
}

// Update returns old brought up to date with m, drawing on extra ranges once
// its own are used up. No item changes its SID, and no SID is given out twice.
func Update(m *Module, old *sidfile.File, extra []sidfile.Range) (*sidfile.File, Changes, error) {
	if old.Module != m.Name {
		return nil, Changes{}, fmt.Errorf("the .sid file is for module %q, not %q", old.Module, m.Name)
	}
	if old.Revision > m.Revision {
		return nil, Changes{}, fmt.Errorf("the .sid file is for revision %q, which is newer than %s", old.Revision, label(m.Name, m.Revision))
	}
	file := *old
	file.Source, file.Revision, file.Dependencies = "", m.Revision, m.dependencies
	file.Items, file.Ranges = slices.Clone(old.Items), slices.Clone(old.Ranges)
	for _, block := range extra {
		if !slices.Contains(file.Ranges, block) {
			file.Ranges = append(file.Ranges, block)
		}
	}
	if problems := checkNumbers(Source{Path: m.Name, File: &file}, false); len(problems) > 0 {
		return nil, Changes{}, errors.New(problems[0].Message)
	}

	c := compare(m, old)
	changes := Changes{Added: len(c.missing), Header: old.Revision != m.Revision || len(file.Ranges) > len(old.Ranges)}
	fresh := ""
	if file.Status == statusUnpublished {
		fresh = statusUnstable
	}
	for i, inUse := range c.inUse {
		switch entry := &file.Items[i]; {
		case inUse && entry.Status == statusObsolete:
			entry.Status = fresh
			changes.Restored++
		case !inUse && entry.Status != statusObsolete:
			entry.Status = statusObsolete
			changes.Obsolete++
		}
	}
	sids := freeSIDs(&file, len(c.missing))
	if len(sids) < len(c.missing) {
		return nil, Changes{}, fmt.Errorf("%s has %d items to number, but its ranges have room for %d; give --range ENTRY:SIZE for at least %d more",
			m.Name, len(c.missing), len(sids), len(c.missing)-len(sids))
	}
	for i, it := range c.missing {
		file.Items = append(file.Items, sidfile.Item{Namespace: it.namespace, Identifier: it.identifier, SID: sids[i], Status: fresh})
	}
	// Versions count within one revision of the module (RFC 9595, Appendix B).
	if old.Revision != m.Revision {
		file.Version = 0
	} else if !changes.None() {
		file.Version++
	}
	return &file, changes, nil
}

// freeSIDs returns up to n SIDs. It leaves gaps alone: an item that was deleted
// from the file may still be in use on some device.
func freeSIDs(file *sidfile.File, n int) []uint64 {
	var sids []uint64
	for _, block := range file.Ranges {
		next := block.EntryPoint
		for _, entry := range file.Items {
			if block.Contains(entry.SID) {
				next = max(next, entry.SID+1)
			}
		}
		for next = max(next, 1); len(sids) < n && block.Contains(next) && next <= sidfile.MaxSID; next++ {
			sids = append(sids, next)
		}
	}
	return sids
}

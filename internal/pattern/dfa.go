package pattern

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"sync"
	"sync/atomic"
	"unicode/utf8"
)

// maxDFABytes bounds what the states of one pattern may take. Strings that
// need more states are left to package regexp.
const maxDFABytes = 1 << 20

// A cell of the table holds one of these, or the offset of a state's row.
const (
	unknown   = iota // not worked out yet
	rejected         // no continuation can match
	undecided        // not ASCII, or out of room
	firstRow
)

// The first columns of a row; one for each set of ASCII characters that the
// pattern cannot tell apart follows.
const (
	acceptColumn = iota // 1 if the string may end here
	nonASCIIColumn
	firstASCIIColumn
)

// dfa is a deterministic automaton for ASCII strings, whose states are made
// when a string first reaches them. Following known transitions takes no lock.
type dfa struct {
	column [256]uint8
	// table is replaced when it grows. A reader of an old one only sees more
	// unknown cells, never a row beyond its end.
	table atomic.Pointer[[]atomic.Uint32]

	mu      sync.Mutex
	prog    *syntax.Prog
	width   int
	threads []string          // by state: its instructions, four bytes each
	rows    map[string]uint32 // the reverse of threads
	bytes   int
}

// newDFA returns nil for an expression that looks at lines or word boundaries.
func newDFA(source string) *dfa {
	parsed, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		return nil
	}
	prog, err := syntax.Compile(parsed.Simplify())
	if err != nil || slices.ContainsFunc(prog.Inst, needsContext) {
		return nil
	}
	d := &dfa{prog: prog, rows: map[string]uint32{}}
	d.assignColumns()
	d.table.Store(new([]atomic.Uint32))
	// The start is not entered in rows: only there does ^ hold.
	d.addState(d.closure([]uint32{uint32(prog.Start)}, syntax.EmptyBeginText), syntax.EmptyBeginText)
	return d
}

func needsContext(inst syntax.Inst) bool {
	return inst.Op == syntax.InstEmptyWidth && syntax.EmptyOp(inst.Arg)&^(syntax.EmptyBeginText|syntax.EmptyEndText) != 0
}

func consumes(inst *syntax.Inst, c byte) bool {
	return len(inst.Rune) > 0 && inst.MatchRune(rune(c))
}

// assignColumns starts with all of ASCII in one set, and lets each instruction split the sets.
func (d *dfa) assignColumns() {
	var sets [utf8.RuneSelf]uint8
	count := uint8(1)
	seen := map[*rune]bool{} // the copies that a repetition makes share their ranges
	for i := range d.prog.Inst {
		inst := &d.prog.Inst[i]
		if len(inst.Rune) == 0 || len(inst.Rune) > 1 && seen[&inst.Rune[0]] {
			continue
		}
		seen[&inst.Rune[0]] = true
		var renamed [2 * utf8.RuneSelf]uint8
		count = 0
		for c := range byte(utf8.RuneSelf) {
			half := 2 * sets[c]
			if consumes(inst, c) {
				half++
			}
			if renamed[half] == 0 {
				count++
				renamed[half] = count
			}
			sets[c] = renamed[half] - 1
		}
	}
	for c := range d.column {
		d.column[c] = nonASCIIColumn
	}
	for c, set := range sets {
		d.column[c] = firstASCIIColumn + set
	}
	d.width = firstASCIIColumn + int(count)
}

func (d *dfa) match(s string) (matched, decided bool) {
	table := *d.table.Load()
	row := uint32(firstRow)
	for i := range len(s) {
		next := table[row+uint32(d.column[s[i]])].Load()
		if next < firstRow {
			if next == unknown {
				next = d.extend(row, s[i])
				table = *d.table.Load()
			}
			if next < firstRow {
				return false, next == rejected
			}
		}
		row = next
	}
	return table[row+acceptColumn].Load() == 1, true
}

// extend works out, and records, where c leads from row.
func (d *dfa) extend(row uint32, c byte) uint32 {
	d.mu.Lock()
	defer d.mu.Unlock()
	cell := row + uint32(d.column[c])
	if next := (*d.table.Load())[cell].Load(); next != unknown {
		return next
	}
	var moved []uint32
	for _, pc := range unpack(d.threads[int(row-firstRow)/d.width]) {
		if inst := &d.prog.Inst[pc]; consumes(inst, c) {
			moved = append(moved, inst.Out)
		}
	}
	next := d.rowOf(d.closure(moved, 0))
	(*d.table.Load())[cell].Store(next)
	return next
}

func (d *dfa) rowOf(threads []uint32) uint32 {
	if len(threads) == 0 {
		return rejected
	}
	if row, ok := d.rows[pack(threads)]; ok {
		return row
	}
	if d.bytes > maxDFABytes {
		return undecided
	}
	row := d.addState(threads, 0)
	d.rows[d.threads[len(d.threads)-1]] = row
	return row
}

func (d *dfa) addState(threads []uint32, holds syntax.EmptyOp) uint32 {
	const overhead = 64 // of a state's entries in threads and rows
	row := firstRow + len(d.threads)*d.width
	d.threads = append(d.threads, pack(threads))
	d.bytes += 4*(len(threads)+d.width) + overhead

	table := *d.table.Load()
	if row+d.width > len(table) {
		grown := make([]atomic.Uint32, 2*(row+d.width))
		for i := range table {
			grown[i].Store(table[i].Load())
		}
		table = grown
		d.table.Store(&grown)
	}
	table[row+nonASCIIColumn].Store(undecided)
	for _, pc := range d.closure(threads, holds|syntax.EmptyEndText) {
		if d.prog.Inst[pc].Op == syntax.InstMatch {
			table[row+acceptColumn].Store(1)
		}
	}
	return uint32(row)
}

// closure follows the instructions that consume nothing, given the assertions
// that hold, and returns in order those at which the threads come to wait.
func (d *dfa) closure(from []uint32, holds syntax.EmptyOp) []uint32 {
	var waiting []uint32
	seen := make([]bool, len(d.prog.Inst))
	for stack := slices.Clone(from); len(stack) > 0; {
		pc := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if seen[pc] {
			continue
		}
		seen[pc] = true
		switch inst := &d.prog.Inst[pc]; {
		case inst.Op == syntax.InstAlt, inst.Op == syntax.InstAltMatch:
			stack = append(stack, inst.Out, inst.Arg)
		case inst.Op == syntax.InstNop, inst.Op == syntax.InstCapture,
			inst.Op == syntax.InstEmptyWidth && syntax.EmptyOp(inst.Arg)&^holds == 0:
			stack = append(stack, inst.Out)
		case inst.Op != syntax.InstFail:
			waiting = append(waiting, pc)
		}
	}
	slices.Sort(waiting)
	return waiting
}

func pack(threads []uint32) string {
	packed := make([]byte, 0, 4*len(threads))
	for _, pc := range threads {
		packed = binary.LittleEndian.AppendUint32(packed, pc)
	}
	return string(packed)
}

func unpack(packed string) []uint32 {
	threads := make([]uint32, 0, len(packed)/4)
	for word := range slices.Chunk([]byte(packed), 4) {
		threads = append(threads, binary.LittleEndian.Uint32(word))
	}
	return threads
}

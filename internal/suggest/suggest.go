// Package suggest finds the name that a user probably meant.
package suggest

import (
	"fmt"
	"strings"
)

// Nearest returns the known name closest to name, or "" if none is close. Case
// is ignored, and so is a "module:" prefix where that gives a closer match.
func Nearest(name string, known []string) string {
	const longestName = 200 // bounds the work that a sender can ask for
	if len(name) > longestName {
		return ""
	}
	name = strings.ToLower(name)
	best, bestDistance := "", min(len(local(name))/3+1, 3)+1
	for _, candidate := range known {
		lower := strings.ToLower(candidate)
		if d := min(distance(name, lower), distance(local(name), local(lower))); d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// Hint returns the end of a message that offers nearest, or "" if it is empty.
func Hint(nearest string) string {
	if nearest == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", nearest)
}

// Choices returns the end of a message that offers the nearest known name, or
// else all of them if they are few.
func Choices(name string, known []string) string {
	const few = 8
	if nearest := Nearest(name, known); nearest != "" || len(known) == 0 || len(known) > few {
		return Hint(nearest)
	}
	return " (" + strings.Join(known, ", ") + ")"
}

func local(name string) string { return name[strings.IndexByte(name, ':')+1:] }

// distance counts insertions, deletions, substitutions and swaps of neighbours.
func distance(a, b string) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			substitute := previous[j-1]
			if a[i-1] != b[j-1] {
				substitute++
			}
			row[j] = min(substitute, previous[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, previous, row = previous, row, older
	}
	return previous[len(b)]
}

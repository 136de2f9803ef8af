package console

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

const (
	maxHits  = 50
	maxWords = 32
)

// rank orders hits, the best first.
type rank uint8

const (
	exact rank = iota // the name or the SID
	inName
	inPath
	inDescription
	missed
)

type hit struct {
	ID   string     `json:"id"`
	Name string     `json:"name"`
	Kind string     `json:"kind"`
	SID  schema.SID `json:"sid,string,omitzero"`
}

// search finds the nodes that have every word in their path or description.
type search struct {
	words  []string
	sid    schema.SID
	found  [missed][]*schema.Node
	total  int
	folded map[string]bool // whether a description has every word; groupings repeat them
}

func (s Site) serveSearch(w http.ResponseWriter, r *http.Request) *refusal {
	words := strings.FieldsFunc(strings.ToLower(r.URL.Query().Get("q")), func(r rune) bool { return r == ' ' || r == '/' })
	if len(words) > maxWords {
		return refuse(http.StatusBadRequest, "search for at most %d words, not %d", maxWords, len(words))
	}
	q := search{words: words, folded: map[string]bool{}}
	if len(words) > 0 {
		sid, _ := strconv.ParseUint(strings.Join(words, " "), 10, 64)
		q.sid = schema.SID(sid)
		q.walk(s.Model.Root, 0)
	}
	best := slices.Concat(q.found[:]...)
	return sendJSON(w, struct {
		Hits  []hit `json:"hits"`
		Total int   `json:"total"`
	}{each(best[:min(len(best), maxHits)], func(n *schema.Node) hit { return hit{idOf(n), n.Name, n.Kind.String(), n.SID} }), q.total})
}

// walk takes a bit for each word that the path of parent has.
func (q *search) walk(parent *schema.Node, above uint64) {
	for _, n := range below(parent) {
		var own uint64
		member := strings.ToLower(n.Member)
		for i, word := range q.words {
			if strings.Contains(member, word) {
				own |= 1 << i
			}
		}
		if r := q.rank(n, own, above); r != missed {
			if q.total++; len(q.found[r]) < maxHits {
				q.found[r] = append(q.found[r], n)
			}
		}
		q.walk(n, above|own)
	}
}

func (q *search) rank(n *schema.Node, own, above uint64) rank {
	last := len(q.words) - 1
	complete := own|above == 1<<len(q.words)-1
	switch {
	case q.sid != 0 && n.SID == q.sid, complete && strings.EqualFold(n.Name, q.words[last]):
		return exact
	case complete && own>>last != 0:
		return inName
	case complete && own != 0:
		return inPath
	case q.describes(n.Description):
		return inDescription
	}
	return missed
}

func (q *search) describes(description string) bool {
	hasAll, known := q.folded[description]
	if !known {
		lower := strings.ToLower(description)
		hasAll = !slices.ContainsFunc(q.words, func(word string) bool { return !strings.Contains(lower, word) })
		q.folded[description] = hasAll
	}
	return hasAll
}

package differential

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testenv"
)

// conversion asks yanglint to validate a configuration and to write it.
type conversion struct {
	text     string
	from, to codec.Format
	answer   *answer // to be filled in
}

// answer is what either program makes of a document.
type answer struct {
	refusal string // empty if it is valid
	output  string
}

// runYanglint does all conversions in one process. That takes the interactive
// mode, because the command line stops at the first invalid file.
func runYanglint(t *testing.T, m modules, conversions []conversion) {
	t.Helper()
	dir := t.TempDir()
	var script strings.Builder
	for _, folder := range m.folders {
		fmt.Fprintf(&script, "searchpath %s\n", folder)
	}
	fmt.Fprintf(&script, "add -i %s\n", strings.Join(m.files, " "))
	for i, c := range conversions {
		name := fmt.Sprintf("%d.%s", i, c.from)
		if err := os.WriteFile(filepath.Join(dir, name), []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&script, "data -t config -f %s -o %d.out %s\n", c.to, i, name)
	}
	command := exec.CommandContext(t.Context(), testenv.Program(t, "yanglint"))
	command.Dir, command.Stdin, command.Env = dir, strings.NewReader(script.String()), append(os.Environ(), "TZ=UTC")
	printed, err := command.CombinedOutput()
	messages := regexp.MustCompile(`(?m)^(YANGLINT\[W\]|libyang\[1\]).*\n`).ReplaceAllString(string(printed), "")
	if err != nil {
		t.Fatalf("yanglint: %v\n%s", err, messages[max(len(messages)-2000, 0):])
	}
	end := 0
	for _, at := range regexp.MustCompile(`YANGLINT\[E\]: (?:Failed to parse input data file "(\d+)\.\w+"\.)?`).FindAllStringSubmatchIndex(messages, -1) {
		if at[2] < 0 {
			t.Fatalf("yanglint failed, and not over a document:\n%.2000s", messages[end:])
		}
		i, _ := strconv.Atoi(messages[at[2]:at[3]])
		conversions[i].answer.refusal, end = "refused: "+strings.TrimSpace(messages[end:at[0]]), at[1]
	}
	for i, c := range conversions {
		output, err := os.ReadFile(filepath.Join(dir, strconv.Itoa(i)+".out"))
		if err != nil {
			t.Fatalf("yanglint did not reach document %d: %v", i, err)
		}
		c.answer.output = string(output)
	}
}

package yangstmt

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/openconfig/goyang/pkg/yang"

	"github.com/yanggate/yanggate/internal/textfile"
)

// Parse reads a file as an editor saved it and checks its grammar. Every line of
// an error starts with path.
func Parse(path string, data []byte) (*File, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	file := &File{Path: path, Source: strings.ReplaceAll(string(text), "\r\n", "\n")}
	if !strings.Contains(file.Source, "\n") {
		file.Source = strings.ReplaceAll(file.Source, "\r", "\n")
	}
	switch start := strings.TrimSpace(file.Source); {
	case strings.HasPrefix(start, "<"):
		return nil, fmt.Errorf("%s:1: this is XML or HTML, not YANG; download the raw file, or convert YIN with `yanglint -f yang`", path)
	case strings.HasPrefix(start, "{"):
		return nil, fmt.Errorf("%s:1: this is JSON, not YANG; a .sid file goes with --sid", path)
	}
	scan := scanner{file: file}
	if err := scan.run(); err != nil {
		return nil, err
	}
	parsed, err := yang.Parse(scan.out.String(), path)
	if err != nil {
		// Whatever follows the first syntax error is a consequence of it.
		first, _, _ := strings.Cut(strings.TrimSpace(err.Error()), "\n")
		if !strings.HasPrefix(first, path) {
			first = path + ": " + first
		}
		return nil, errors.New(first)
	}
	if len(parsed) == 0 {
		return nil, fmt.Errorf("%s:1: the file holds no module", path)
	}
	file.Top = adopt(parsed[0], nil, file)
	file.Yang11 = file.Top.Subs.Arg("yang-version") == "1.1"

	var faults Faults
	if file.Top.Keyword != "module" && !file.IsSubmodule() {
		faults.At(file.Top, "a YANG file starts with module or submodule, not %.40q", file.Top.Keyword)
		return nil, faults.Err()
	}
	if len(parsed) > 1 {
		faults.At(adopt(parsed[1], nil, file), "%.40q follows the end of the %s; check the braces", parsed[1].Keyword, file.Top.Keyword)
	}
	if file.Yang11 && scan.oddEscape > 0 {
		faults.Add(scan.errorAt(scan.oddEscape, `between double quotes a backslash may only start \n, \t, \" or \\; use single quotes (RFC 7950, Section 6.1.3)`))
	}
	check(file.Top, &faults)
	if err := faults.Err(); err != nil {
		return nil, err
	}
	return file, nil
}

func adopt(from *yang.Statement, parent *Statement, file *File) *Statement {
	s := &Statement{Keyword: from.Keyword, Arg: from.Argument, HasArg: from.HasArgument, Parent: parent, File: file}
	line, _, _ := strings.Cut(strings.TrimPrefix(from.Location(), file.Path+":"), ":")
	s.Line, _ = strconv.Atoi(line)
	if subs := from.SubStatements(); len(subs) > 0 {
		s.Subs = make(List, len(subs))
		for i, sub := range subs {
			s.Subs[i] = adopt(sub, s, file)
		}
	}
	return s
}

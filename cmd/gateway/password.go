package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/crypto/bcrypt"
	"golang.org/x/term"

	"github.com/yanggate/yanggate/internal/auth"
	"github.com/yanggate/yanggate/internal/textfile"
)

func newHashPasswordCommand() *cobra.Command {
	var cost int
	cmd := &cobra.Command{
		Use:   "hash-password",
		Short: "Make a password hash for the configuration file",
		Long: `Print the bcrypt hash of a password, for a user's password-hash. On a terminal the
password is asked for; otherwise it is the one line of standard input.`,
		Example: `  gateway hash-password
  gateway hash-password < password.txt`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usageErrorf("the password is read from standard input, so that it stays out of the process list")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cost < bcrypt.MinCost || cost > bcrypt.MaxCost {
				return usageErrorf("--cost must be from %d to %d", bcrypt.MinCost, bcrypt.MaxCost)
			}
			password, err := readPassword(cmd)
			if err != nil {
				return err
			}
			hash, err := auth.HashPassword(password, cost)
			if err == nil {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\n", hash)
			}
			return err
		},
	}
	cmd.Flags().IntVar(&cost, "cost", 12, "bcrypt's cost; each step doubles the time of a first login")
	return cmd
}

func readPassword(cmd *cobra.Command) ([]byte, error) {
	if file, ok := cmd.InOrStdin().(*os.File); ok && isTerminal(file) {
		return askPassword(int(file.Fd()), cmd.ErrOrStderr())
	}
	text, err := io.ReadAll(io.LimitReader(cmd.InOrStdin(), 4096))
	if err != nil {
		return nil, err
	}
	text, err = textfile.Decode(text)
	if text = bytes.TrimRight(text, "\r\n"); err != nil || bytes.ContainsAny(text, "\r\n") {
		return nil, errors.New("the password must be one line of text")
	}
	return text, nil
}

func askPassword(terminal int, prompts io.Writer) ([]byte, error) {
	var answers [2][]byte
	for i, prompt := range []string{"Password: ", "Again: "} {
		fmt.Fprint(prompts, prompt)
		var err error
		if answers[i], err = term.ReadPassword(terminal); err != nil {
			return nil, err
		}
		fmt.Fprintln(prompts)
	}
	if !bytes.Equal(answers[0], answers[1]) {
		return nil, errors.New("the two passwords differ")
	}
	return answers[0], nil
}

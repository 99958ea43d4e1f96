package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
)

func hasKeyboard(cmd *cobra.Command) bool {
	keyboard, ok := cmd.InOrStdin().(io.Writer)
	return ok && isTerminal(keyboard)
}

func askYes(cmd *cobra.Command, question string) bool {
	fmt.Fprint(cmd.ErrOrStderr(), question, " [y/N] ")
	answer := strings.ToLower(readAnswer(cmd.Context(), cmd.InOrStdin()))
	return answer == "y" || answer == "yes"
}

// readAnswer returns a line, or "" if the command is interrupted first.
func readAnswer(ctx context.Context, in io.Reader) string {
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(in).ReadString('\n')
		answer <- strings.TrimSpace(line)
	}()
	select {
	case line := <-answer:
		return line
	case <-ctx.Done():
		return ""
	}
}

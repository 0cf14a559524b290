#pragma once

#include <string>
#include <vector>

#include "client/cli/text/drawing.h"

// Standard error, shared by the live view and by messages from any thread.
namespace physarum::cli {

bool IsTerminal(int descriptor);

// Whether standard error is a terminal on which lines can be redrawn.
bool CanRedraw();

// What the descriptor can show, by its size, NO_COLOR, TERM and the locale's character set.
Screen ScreenOf(int descriptor);

// Control characters in the message are spelt out.
void Say(const std::string& message);

// Like Say, but a flood is cut to a few, and then one now and then.
void Notice(const std::string& message);

// Stays below the messages, and replaces the last view. None removes it. Requires CanRedraw, and
// lines that are safe to print.
void ShowLiveView(const std::vector<std::string>& lines);

// Prints lines that are safe to print, colours and all.
void ShowDrawing(const std::vector<std::string>& lines);

}  // namespace physarum::cli

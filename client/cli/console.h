#pragma once

#include <string>

// Standard error, shared by the progress line and by messages from any thread. Control characters
// in either are spelt out.
namespace physarum::cli {

bool IsTerminal(int descriptor);
int TerminalColumns(int descriptor);

void Say(const std::string& message);

// Like Say, but a flood is cut to a few, and then one now and then.
void Notice(const std::string& message);

// Stays below the messages, and replaces the last. "" removes it. For a terminal only.
void ShowStatusLine(const std::string& line);

}  // namespace physarum::cli

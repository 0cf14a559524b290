import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.Collection;
import java.util.List;

/** A running study_laboratory, so that the peers see the very same problems as Physarum. */
final class Laboratory {
  private final Writer commands;
  private final BufferedReader answers;

  Laboratory(String program) throws IOException {
    Process process =
        new ProcessBuilder(program).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    commands = process.outputWriter();
    answers = process.inputReader();
  }

  String ask(String command, Collection<List<Integer>> cells) {
    StringBuilder line = new StringBuilder(command);
    for (List<Integer> cell : cells) {
      for (int index : cell) {
        line.append(' ').append(index);
      }
    }
    try {
      commands.append(line).append('\n').flush();
      String answer = answers.readLine();
      if (answer == null) {
        throw new IOException("study_laboratory ended");
      }
      return answer;
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}

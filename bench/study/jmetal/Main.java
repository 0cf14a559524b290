import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.Locale;
import java.util.Scanner;
import java.util.logging.Level;
import org.uma.jmetal.problem.doubleproblem.DoubleProblem;
import org.uma.jmetal.qualityindicator.impl.Epsilon;
import org.uma.jmetal.qualityindicator.impl.GeneralizedSpread;
import org.uma.jmetal.qualityindicator.impl.InvertedGenerationalDistancePlus;
import org.uma.jmetal.qualityindicator.impl.Spread;
import org.uma.jmetal.solution.doublesolution.DoubleSolution;
import org.uma.jmetal.util.JMetalLogger;
import org.uma.jmetal.util.pseudorandom.JMetalRandom;

/** Lends jMetal to the study: one line of numbers in answer to each command. */
public final class Main {
  public static void main(String[] arguments) throws Exception {
    JMetalLogger.logger.setLevel(Level.WARNING);
    Laboratory laboratory = new Laboratory(arguments[0]);
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      Scanner words = new Scanner(line).useLocale(Locale.ROOT);
      System.out.println(
          switch (words.next()) {
            case "solve" -> solve(words, laboratory);
            case "evaluate" -> evaluate(words);
            case "distances" -> distances(readPoints(words), readPoints(words));
            default -> throw new IllegalArgumentException(line);
          });
    }
  }

  /** NAME STEP BUDGET PEER SEED: distinct cells, then scores of them all and of the population. */
  private static String solve(Scanner words, Laboratory laboratory) {
    GridProblem problem = new GridProblem(laboratory, words.next(), words.next());
    int budget = words.nextInt();
    var algorithm = Peers.make(words.next(), problem, budget);
    // Nearby seeds start java.util.Random on nearly the same number.
    JMetalRandom.getInstance().setSeed(words.nextLong() * 0x9E3779B97F4A7C15L);
    algorithm.run();
    return problem.evaluated.size()
        + " "
        + laboratory.ask("score", problem.evaluated)
        + laboratory.ask("score", GridProblem.cellsOf(algorithm.result()));
  }

  /** CLASS OBJECTIVES POINTS: the objectives and constraints that jMetal's own problem gives. */
  private static String evaluate(Scanner words) throws ReflectiveOperationException {
    Class<?> type = Class.forName("org.uma.jmetal.problem.multiobjective." + words.next());
    int objectives = words.nextInt();
    double[][] points = readPoints(words);
    DoubleProblem problem = construct(type, points[0].length, objectives);
    StringBuilder answer = new StringBuilder();
    for (double[] point : points) {
      DoubleSolution solution = problem.createSolution();
      for (int i = 0; i < point.length; i++) {
        solution.variables().set(i, point[i]);
      }
      problem.evaluate(solution);
      for (double[] values : new double[][] {solution.objectives(), solution.constraints()}) {
        for (double value : values) {
          answer.append(value).append(' ');
        }
      }
    }
    return answer.toString();
  }

  /** Uses the constructor that takes the most of the sizes. */
  private static DoubleProblem construct(Class<?> type, int variables, int objectives)
      throws ReflectiveOperationException {
    for (Object[] sizes : new Object[][] {{variables, objectives}, {variables}, {}}) {
      for (var constructor : type.getConstructors()) {
        if (constructor.getParameterCount() == sizes.length) {
          return (DoubleProblem) constructor.newInstance(sizes);
        }
      }
    }
    throw new NoSuchMethodException(type.getName());
  }

  private static String distances(double[][] front, double[][] reference) {
    // Generalised Spread goes first: Spread sorts its arguments, which would reorder ties.
    double generalizedSpread = new GeneralizedSpread(reference).compute(front);
    return new Epsilon(reference).compute(front)
        + " "
        + new InvertedGenerationalDistancePlus(reference).compute(front)
        + " "
        + new Spread(reference).compute(front)
        + " "
        + generalizedSpread;
  }

  private static double[][] readPoints(Scanner words) {
    double[][] points = new double[words.nextInt()][words.nextInt()];
    for (double[] point : points) {
      for (int i = 0; i < point.length; i++) {
        point[i] = Double.parseDouble(words.next());
      }
    }
    return points;
  }
}

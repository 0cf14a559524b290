import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.uma.jmetal.algorithm.Algorithm;
import org.uma.jmetal.algorithm.multiobjective.nsgaii.NSGAII;
import org.uma.jmetal.algorithm.multiobjective.nsgaii.NSGAII45;
import org.uma.jmetal.algorithm.multiobjective.nsgaiii.NSGAIII;
import org.uma.jmetal.algorithm.multiobjective.nsgaiii.NSGAIIIBuilder;
import org.uma.jmetal.algorithm.multiobjective.spea2.SPEA2;
import org.uma.jmetal.operator.crossover.impl.IntegerSBXCrossover;
import org.uma.jmetal.operator.mutation.impl.IntegerPolynomialMutation;
import org.uma.jmetal.operator.selection.impl.BinaryTournamentSelection;
import org.uma.jmetal.solution.integersolution.IntegerSolution;
import org.uma.jmetal.util.comparator.RankingAndCrowdingDistanceComparator;
import org.uma.jmetal.util.comparator.dominanceComparator.DominanceComparator;
import org.uma.jmetal.util.comparator.dominanceComparator.impl.DefaultDominanceComparator;
import org.uma.jmetal.util.comparator.dominanceComparator.impl.DominanceWithConstraintsComparator;
import org.uma.jmetal.util.ranking.Ranking;
import org.uma.jmetal.util.ranking.impl.FastNonDominatedSortRanking;

/** jMetal's own algorithms, with its customary settings. */
final class Peers {
  private static final int POPULATION = 100;
  private static final double CROSSOVER_PROBABILITY = 0.9;
  private static final double DISTRIBUTION_INDEX = 20;

  /** Mutates a child again while it repeats a cell, since Physarum never pays for one twice. */
  private static final class FreshMutation extends IntegerPolynomialMutation {
    private static final int MOST_TRIES = 50;
    private final GridProblem problem;
    private final Set<List<Integer>> bred = new HashSet<>();

    FreshMutation(GridProblem problem) {
      // Left to truncate, it drifts down and never reaches a variable's last value.
      super(
          1.0 / problem.numberOfVariables(),
          DISTRIBUTION_INDEX,
          (value, first, last) -> Math.rint(Math.max(first, Math.min(value, last))));
      this.problem = problem;
    }

    @Override
    public IntegerSolution execute(IntegerSolution child) {
      for (int tries = 0; tries < MOST_TRIES; tries++) {
        List<Integer> cell = List.copyOf(super.execute(child).variables());
        if (!problem.evaluated.contains(cell) && bred.add(cell)) {
          break;
        }
      }
      return child;
    }
  }

  static Algorithm<List<IntegerSolution>> make(String name, GridProblem problem, int budget) {
    var crossover = new IntegerSBXCrossover(CROSSOVER_PROBABILITY, DISTRIBUTION_INDEX);
    var mutation = new FreshMutation(problem);
    DominanceComparator<IntegerSolution> dominance =
        problem.numberOfConstraints() > 0
            ? new DominanceWithConstraintsComparator<>()
            : new DefaultDominanceComparator<>();
    var byDominance = new BinaryTournamentSelection<>(dominance);
    var byRank =
        new BinaryTournamentSelection<IntegerSolution>(new RankingAndCrowdingDistanceComparator<>());
    switch (name) {
      case "nsga2":
        return new NSGAII<>(
            problem, budget, POPULATION, POPULATION, POPULATION, crossover, mutation, byRank,
            dominance, problem);
      case "nsga2-45":
        return new NSGAII45<>(problem, budget, POPULATION, crossover, mutation, byRank, problem);
      case "spea2":
        return new SPEA2<>(
            problem, budget / POPULATION, POPULATION, crossover, mutation, byDominance, problem, 1);
      case "nsga3":
        var builder =
            new NSGAIIIBuilder<>(problem)
                .setCrossoverOperator(crossover)
                .setMutationOperator(mutation)
                .setSelectionOperator(byDominance)
                .setSolutionListEvaluator(problem)
                .setNumberOfDivisions(divisionsFor(problem.numberOfObjectives()));
        builder.setMaxIterations(budget / builder.build().getMaxPopulationSize());
        // As shipped, this one alone has no way to be told of constraints.
        return new NSGAIII<>(builder) {
          @Override
          protected Ranking<IntegerSolution> computeRanking(List<IntegerSolution> solutions) {
            return new FastNonDominatedSortRanking<>(dominance).compute(solutions);
          }
        };
      default:
        throw new IllegalArgumentException("unknown peer " + name);
    }
  }

  /** The most divisions that give NSGA-III no more directions than the others have members. */
  private static int divisionsFor(int objectives) {
    int divisions = 0;
    for (long directions = objectives; directions <= POPULATION; ) {
      divisions++;
      directions = directions * (objectives + divisions) / (divisions + 1);
    }
    return divisions;
  }
}

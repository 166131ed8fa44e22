namespace Ogive.Solvers;

/// <summary>A solver could not finish. The message is a clause that names the cause.</summary>
internal sealed class SolverException(string cause) : Exception(cause);

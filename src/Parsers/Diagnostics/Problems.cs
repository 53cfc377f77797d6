namespace Ingest.Parsers.Diagnostics;

/// <summary>Gathers the mistakes of a pass, so that a user sees them together.</summary>
internal sealed class Problems
{
    private readonly HashSet<Diagnostic> _diagnostics = [];

    /// <summary>For a step that cannot go on because of a mistake that is already recorded.</summary>
    public static DiagnosticException AlreadyReported => new([]);

    public IReadOnlyList<Diagnostic> InSourceOrder =>
        [
            .. _diagnostics
                .OrderBy(each => each.Position.File, StringComparer.Ordinal)
                .ThenBy(each => each.Position.Line)
                .ThenBy(each => each.Position.Column),
        ];

    public void Add(Diagnostic diagnostic) => _diagnostics.Add(diagnostic);

    /// <summary>Runs a step and records the mistakes that stop it.</summary>
    public void Try(Action step)
    {
        try
        {
            step();
        }
        catch (DiagnosticException error)
        {
            _diagnostics.UnionWith(error.Diagnostics);
        }
    }

    /// <returns>The step's result, or the default if a mistake stopped it.</returns>
    public T? Try<T>(Func<T> step)
    {
        T? result = default;
        Try(() =>
        {
            result = step();
        });
        return result;
    }

    /// <returns>The results for the items that no mistake stopped.</returns>
    public List<TResult> TryEach<TItem, TResult>(IEnumerable<TItem> items, Func<TItem, TResult> step)
    {
        var results = new List<TResult>();
        foreach (var item in items)
        {
            Try(() => results.Add(step(item)));
        }

        return results;
    }

    /// <summary>Throws if there are errors, as the next pass would only repeat them.</summary>
    public void StopOnErrors()
    {
        if (_diagnostics.Any(each => each.Severity == Severity.Error))
        {
            throw new DiagnosticException(InSourceOrder);
        }
    }
}

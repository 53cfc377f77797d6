namespace Ingest.Parsers.Model;

/// <summary>The <c>-payload</c> key: a field's bytes may be read further, with a layout that the user names.</summary>
internal sealed record PayloadOffer
{
    /// <summary>The word that selects it, such as <c>udp</c>.</summary>
    public string? Name { get; init; }

    /// <summary>A selector's number picks the payloads in which any of these has that value.</summary>
    public IReadOnlyList<Expr> Numbers { get; init; } = [];

    /// <summary>Values for those parameters of the inner layout that have these names.</summary>
    public IReadOnlyDictionary<string, Expr> Arguments { get; init; } = new Dictionary<string, Expr>();

    /// <summary>The columns that inner rows get too. Null stands for the timestamps.</summary>
    public IReadOnlyList<string>? Columns { get; init; }

    /// <summary>Whether the outer record tells the layout something, as a CAN frame tells a DBC its id.</summary>
    public bool HasValuesFor(Layout inner) => inner.Root.Parameters.Any(each => Arguments.ContainsKey(each.Name));

    /// <summary>
    /// Whether two requests both get the same payloads, and are no rivals. Each of several DBCs lists its own ids.
    /// </summary>
    public bool IsSharedBy(PayloadRequest one, PayloadRequest other) =>
        one.Selector.HasSameNumbers(other.Selector)
        && one.Layout != other.Layout
        && HasValuesFor(one.Layout)
        && HasValuesFor(other.Layout);
}

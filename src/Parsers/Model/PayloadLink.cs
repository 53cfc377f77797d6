namespace Ingest.Parsers.Model;

/// <summary>The instances that linking has added beside a field with <c>-payload</c>.</summary>
/// <param name="Choice">
/// Gives the index in <see cref="Layout.Payloads"/> of the request that the bytes match, or <see cref="NoChoice"/>.
/// </param>
/// <param name="Readers">One for each inner layout.</param>
internal sealed record PayloadLink(Field Bytes, Field Choice, IReadOnlyList<PayloadReader> Readers)
{
    public const int NoChoice = -1;
}

/// <summary>How a payload is read with one layout.</summary>
/// <param name="Top">Reads the bytes as the layout's top type.</param>
/// <param name="IsChosen">
/// Its condition: the request matches, and there are bytes. A caller asks it first, to tell a bad payload from none.
/// </param>
/// <param name="Request">The first of the requests that name the layout.</param>
internal sealed record PayloadReader(Field Top, Field IsChosen, PayloadRequest Request)
{
    public Layout Layout => Request.Layout;

    /// <summary>The values of <see cref="PayloadLink.Choice"/> that mean this layout.</summary>
    public required IReadOnlyList<int> Requests { get; init; }

    /// <summary>The outer record gives values to some of the layout's parameters.</summary>
    public bool TakesOfferedValues { get; init; }
}

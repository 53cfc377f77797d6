namespace Ingest.Parsers.Model;

/// <summary>The instances that linking has added beside a field with <c>-payload</c>, for one inner layout.</summary>
/// <param name="Picked">The bytes, if any request picks them. The links of one field share it.</param>
/// <param name="Choice">
/// The index in <see cref="Layout.Payloads"/> of the request by which the layout gets these bytes, or else
/// <see cref="NoChoice"/>.
/// </param>
/// <param name="IsChosen">There is such a request, and there are bytes. It tells a bad payload from none.</param>
/// <param name="Top">Reads the bytes as the layout's top type, if it is chosen.</param>
/// <param name="Request">The first of the requests that name the layout.</param>
internal sealed record PayloadLink(
    Field Bytes,
    Field Picked,
    Field Choice,
    Field IsChosen,
    Field Top,
    PayloadRequest Request
)
{
    public const int NoChoice = -1;

    public Layout Layout => Request.Layout;

    public bool TakesOfferedValues => Bytes.Payload!.HasValuesFor(Layout);
}

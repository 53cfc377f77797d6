using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Linking;

/// <summary>The fields of a layout that have <c>-payload</c>, and which of them a request means.</summary>
internal sealed class PayloadOffers
{
    private readonly Layout _layout;
    private readonly IntegerRanges _ranges;

    public PayloadOffers(Layout layout)
    {
        _layout = layout;
        _ranges = new IntegerRanges(layout);

        // An imported library may have types that this layout never reads.
        var read = LayoutWalk.Closure([layout.Root], type => type.Fields.SelectMany(LayoutWalk.UserTypes));
        var fields = layout.Types.Where(read.Contains).SelectMany(type => type.Fields);
        Fields = [.. fields.Where(field => field.Payload is not null)];
    }

    public List<Field> Fields { get; }

    /// <summary>Null if the layout has payloads of the kind that a request asks for.</summary>
    public string? ExplainLack(PayloadRequest request) =>
        Candidates(request).Count > 0 ? null : $"{request.Written}: {ExplainNone(request.Selector)}";

    /// <exception cref="UsageException">The layout offers none, or the request does not say which.</exception>
    public List<Field> Select(PayloadRequest request)
    {
        if (ExplainLack(request) is { } lack)
        {
            throw new UsageException(lack);
        }

        var fields = Candidates(request);
        if (fields.DistinctBy(field => field.Payload!.Name).Count() > 1)
        {
            throw new UsageException(
                $"{request.Written}: layout '{_layout.Id}' has several kinds of payload. "
                    + $"Say which before the layout's name: {DescribeSelectors(fields)}."
            );
        }

        return request.Selector.First is null ? fields : WithNumber(fields, request);
    }

    private static string DescribeSelectors(List<Field> fields)
    {
        var selectors = fields.Select(field =>
            field.Payload switch
            {
                { Name: null } => "LAYOUT alone",
                { Name: var name, Numbers: [] } => $"{name}=LAYOUT",
                var offer => $"{offer!.Name}:NUMBER=LAYOUT",
            }
        );
        return string.Join(", ", selectors.Distinct());
    }

    /// <summary>With no name: those that have values for the inner parameters, or else the unnamed.</summary>
    private List<Field> Candidates(PayloadRequest request)
    {
        if (request.Selector.Name is { } name)
        {
            return Fields.FindAll(field => field.Payload!.Name == name);
        }

        List<Field>[] ranks =
        [
            Fields.FindAll(field => field.Payload!.HasValuesFor(request.Layout)),
            Fields.FindAll(field => field.Payload!.Name is null),
        ];
        return Array.Find(ranks, rank => rank.Count > 0) ?? Fields;
    }

    private List<Field> WithNumber(List<Field> fields, PayloadRequest request)
    {
        var selector = request.Selector;
        var numbered = fields.FindAll(field => field.Payload!.Numbers.Count > 0);
        if (numbered.Count == 0)
        {
            throw new UsageException($"{request.Written}: '{selector.Name}' takes no number. Leave the number out.");
        }

        var ranges = numbered.SelectMany(field => field.Payload!.Numbers).Select(_ranges.Of);
        var range = ranges.Aggregate((left, right) => left.Union(right));
        return range.Contains(selector.First!.Value) && range.Contains(selector.Last!.Value)
            ? numbered
            : throw new UsageException(
                $"{request.Written}: '{selector.Name}' takes a number from {Int128.Max(range.Min, 0)} to {range.Max}."
            );
    }

    private string ExplainNone(PayloadSelector selector)
    {
        if (Fields.Count == 0)
        {
            return $"layout '{_layout.Id}' has no payloads. In a layout of your own, "
                + "put '-payload: true' on the field whose bytes are to be read further.";
        }

        var names = Fields.Select(field => field.Payload!.Name).OfType<string>();
        return $"layout '{_layout.Id}' has no payload named '{selector.Name}'."
            + $"{Suggestions.DidYouMean(selector.Name!, names)} It takes {DescribeSelectors(Fields)}.";
    }
}

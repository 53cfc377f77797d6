using System.Security.Cryptography;
using System.Text;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Linking;

/// <summary>Joins a layout and those of its payloads into one model, which the decoders run as any other.</summary>
internal static class PayloadLinker
{
    /// <param name="outer">Its types gain instances, so only the result may be used afterwards.</param>
    /// <exception cref="UsageException">A request does not fit the layout.</exception>
    public static Layout Link(Layout outer, IReadOnlyList<PayloadRequest> requests, OptionNames names)
    {
        if (requests.Count == 0)
        {
            return outer;
        }

        var offers = new PayloadOffers(outer);
        var ordered = ShareLayouts(requests);
        var fields = ordered.ConvertAll(offers.Select);
        RefuseRivals(ordered, fields);
        ordered.ForEach(RefuseStraddlingRecords);

        var links = new List<PayloadLink>();
        foreach (var bytes in offers.Fields)
        {
            var matching = ordered.Index().Where(request => fields[request.Index].Contains(bytes)).ToList();
            if (matching.Count > 0)
            {
                links.AddRange(new LinkBuilder(bytes, names).Build(matching));
            }
        }

        var inners = ordered.Select(request => request.Layout).Distinct().ToList();
        return outer with
        {
            Types = [.. outer.Types, .. inners.SelectMany(inner => inner.Types)],
            Warnings = [.. outer.Warnings, .. inners.SelectMany(inner => inner.Warnings)],
            Fingerprint = Fingerprint(outer, ordered),
            Payloads = ordered,
            PayloadLinks = links,
        };
    }

    /// <summary>Requests for layouts with the same text get the same types, and so the same tables.</summary>
    private static List<PayloadRequest> ShareLayouts(IReadOnlyList<PayloadRequest> requests)
    {
        Layout FirstLike(Layout inner) => requests.First(other => other.Layout.Fingerprint == inner.Fingerprint).Layout;

        return [.. requests.Select(request => request with { Layout = FirstLike(request.Layout) })];
    }

    /// <summary>Of two requests that pick the same payloads, the second would never have any.</summary>
    private static void RefuseRivals(List<PayloadRequest> requests, List<List<Field>> fields)
    {
        foreach (var (index, request) in requests.Index())
        {
            foreach (var (earlierIndex, earlier) in requests.Take(index).Index())
            {
                bool IsTaken(Field field) =>
                    fields[earlierIndex].Contains(field) && !field.Payload!.IsSharedBy(earlier, request);

                if (earlier.Selector.HasSameNumbers(request.Selector) && fields[index].TrueForAll(IsTaken))
                {
                    throw new UsageException(
                        $"{request.Written} picks the same payloads as {earlier.Written}, and each payload is read "
                            + "with one layout. Leave one out, or give them selectors that differ."
                    );
                }
            }
        }
    }

    private static void RefuseStraddlingRecords(PayloadRequest request)
    {
        if (RecordStream.Find(request.Layout).InBlocks is { Field.SpansBlocks: true })
        {
            throw new UsageException(
                $"{request.Written}: the records of layout '{request.Layout.Id}' straddle its blocks, and in a payload "
                    + "each block is read by itself. Use a layout without '-spans-blocks'."
            );
        }
    }

    private static string Fingerprint(Layout outer, List<PayloadRequest> requests)
    {
        var parts = requests.Select(request =>
            $"{request.Selector.Name}:{request.Selector.First}-{request.Selector.Last}={request.Layout.Fingerprint}"
        );
        var joined = Encoding.UTF8.GetBytes(string.Join('\0', parts.Prepend(outer.Fingerprint)));
        return Convert.ToHexStringLower(SHA256.HashData(joined));
    }
}

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;

/** Compresses standard input at the URL given, decompresses the result, and writes that out. */
class RoundTrip {
  public static void main(String[] arguments) throws Exception {
    HttpClient client = HttpClient.newHttpClient();
    byte[] data = System.in.readAllBytes();
    for (String route : new String[] {"/compress", "/decompress"}) {
      HttpRequest request = HttpRequest.newBuilder(URI.create(arguments[0] + route))
          .POST(HttpRequest.BodyPublishers.ofByteArray(data)).build();
      data = client.send(request, HttpResponse.BodyHandlers.ofByteArray()).body();
    }
    System.out.write(data);
    System.out.flush();
  }
}

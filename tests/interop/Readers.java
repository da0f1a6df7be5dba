import java.awt.Toolkit;
import java.awt.image.PixelGrabber;
import java.awt.image.Raster;
import java.io.File;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.Arrays;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;

/** For each file, prints a hash of the pixels that ImageJ, ImageIO and AWT get from it, or "-" if one refuses. */
public class Readers {
  interface Reader {
    String read(String path) throws Exception;
  }

  static String imageJ(String path) {
    if (path.endsWith(".gif")) {
      return "" + Arrays.hashCode((int[]) new ij.io.Opener().openImage(path).getProcessor().convertToRGB().getPixels());
    }
    return "" + Arrays.deepHashCode(new ij.io.Opener().openTiff(new File(path).getParent(), new File(path).getName())
        .getStack().getImageArray());
  }

  static String imageIo(String path) throws Exception {
    try (ImageInputStream input = ImageIO.createImageInputStream(new File(path))) {
      ImageReader reader = ImageIO.getImageReaders(input).next();
      reader.setInput(input);
      Raster raster = reader.read(0).getRaster();
      return "" + Arrays.hashCode(raster.getPixels(0, 0, raster.getWidth(), raster.getHeight(), (double[]) null));
    }
  }

  static String awt(String path) throws Exception {
    PixelGrabber grabber = new PixelGrabber(Toolkit.getDefaultToolkit().createImage(path), 0, 0, -1, -1, true);
    return path.endsWith(".gif") && grabber.grabPixels() ? "" + Arrays.hashCode((int[]) grabber.getPixels()) : "-";
  }

  public static void main(String[] paths) {
    PrintStream out = System.out;
    System.setOut(new PrintStream(OutputStream.nullOutputStream()));
    for (String path : paths) {
      for (Reader reader : new Reader[] {Readers::imageJ, Readers::imageIo, Readers::awt}) {
        try {
          out.print(reader.read(path) + " ");
        } catch (Exception refusal) {
          out.print("- ");
        }
      }
      out.println();
    }
    System.exit(0);
  }
}
